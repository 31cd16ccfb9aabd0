import django.db.models.deletion
import django.db.models.functions.datetime
import uuid
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('processing', '0002_live_and_denoised_runs'),
        ('sites', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='AuditEntry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField(auto_now_add=True)),
                ('kind', models.CharField(choices=[('light', 'Light'), ('acknowledged', 'Acknowledged'), ('settings', 'Settings')], max_length=15)),
                ('level', models.CharField(choices=[('unknown', 'Unknown'), ('green', 'Green'), ('amber', 'Amber'), ('red', 'Red')], max_length=10)),
                ('text', models.TextField()),
                ('username', models.CharField(blank=True, help_text='Empty for the system.', max_length=150)),
                ('stage', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='audit_trail', to='sites.stage')),
            ],
            options={
                'verbose_name_plural': 'audit entries',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Monitor',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('is_active', models.BooleanField(default=True)),
                ('folder', models.CharField(blank=True, help_text="Inside the server's import folder. Empty if files are uploaded.", max_length=1000, verbose_name='folder to watch')),
                ('settle_s', models.FloatField(default=1.0, help_text='With no change. One that grows later is read again.', verbose_name='a file is complete after (s)')),
                ('trust_clock', models.BooleanField(default=True, help_text='Then old data does not count as live. Not so in a replay.', verbose_name="the recorder's clock is right")),
                ('rules', models.JSONField(default=dict)),
                ('progress', models.JSONField(default=dict)),
                ('level', models.CharField(choices=[('unknown', 'Unknown'), ('green', 'Green'), ('amber', 'Amber'), ('red', 'Red')], default='unknown', max_length=10)),
                ('reason', models.TextField(default='Nothing has been processed yet.')),
                ('since', models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ('checked_at', models.DateTimeField(null=True)),
                ('needs_acknowledgement', models.BooleanField(default=False)),
                ('alarmed_by', models.JSONField(default=list)),
                ('folder_error', models.TextField(blank=True)),
                ('run', models.OneToOneField(on_delete=django.db.models.deletion.RESTRICT, related_name='monitor', to='processing.run')),
                ('stage', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='monitor', to='sites.stage')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Webhook',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('url', models.CharField(help_text='Only its host is shown again.', max_length=2000, verbose_name='address')),
                ('host', models.CharField(editable=False, max_length=300)),
                ('secret', models.CharField(max_length=200)),
                ('created_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='webhooks', to='sites.site')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Stretch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('fiber', models.BigIntegerField()),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('live_share', models.FloatField()),
                ('error', models.TextField(blank=True)),
                ('searched_at', models.DateTimeField(auto_now_add=True)),
                ('monitor', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='stretches', to='monitoring.monitor')),
            ],
            options={
                'indexes': [models.Index(fields=['monitor', 'fiber', 'end'], name='monitoring__monitor_faa057_idx')],
            },
        ),
        migrations.CreateModel(
            name='Delivery',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('message_id', models.UUIDField(default=uuid.uuid4, help_text='The same in every attempt.')),
                ('body', models.JSONField()),
                ('status', models.CharField(choices=[('pending', 'Pending'), ('delivered', 'Delivered'), ('failed', 'Failed')], default='pending', max_length=10)),
                ('attempts', models.PositiveSmallIntegerField(default=0)),
                ('due_at', models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ('outcome', models.CharField(blank=True, help_text='Of the last attempt.', max_length=300)),
                ('webhook', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='deliveries', to='monitoring.webhook')),
            ],
            options={
                'verbose_name_plural': 'deliveries',
                'ordering': ['-id'],
                'indexes': [models.Index(condition=models.Q(('status', 'pending')), fields=['due_at'], name='pending')],
            },
        ),
    ]
