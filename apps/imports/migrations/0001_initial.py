import django.db.models.deletion
import uuid
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('sites', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Table',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('events', 'Event catalog'), ('pumping', 'Pumping curve'), ('survey', 'Well survey'), ('channels', 'Channel positions'), ('velocity', 'Velocity model or sonic log'), ('geophones', 'Geophone positions'), ('perforations', 'Perforations')], max_length=12)),
                ('name', models.CharField(max_length=255)),
                ('key', models.UUIDField(default=uuid.uuid4, editable=False)),
                ('mapping', models.JSONField(blank=True, default=dict)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('imported_at', models.DateTimeField(null=True)),
                ('fiber', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='sites.fiber')),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='tables', to='sites.site')),
                ('stage', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='sites.stage')),
                ('well', models.ForeignKey(blank=True, help_text='Perforations given by measured depth are placed along its survey.', null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='sites.well')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='SavedMapping',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('kind', models.CharField(choices=[('events', 'Event catalog'), ('pumping', 'Pumping curve'), ('survey', 'Well survey'), ('channels', 'Channel positions'), ('velocity', 'Velocity model or sonic log'), ('geophones', 'Geophone positions'), ('perforations', 'Perforations')], max_length=12)),
                ('mapping', models.JSONField()),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)ss', to='sites.site')),
            ],
            options={
                'ordering': ['name', 'id'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(fields=('site', 'name'), name='saved_mapping_name_is_unique', violation_error_message='This site already has a saved mapping of that name.')],
            },
        ),
    ]
