import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('sites', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Catalog',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('sensor', models.CharField(choices=[('das', 'DAS'), ('geophone', 'Geophone'), ('other', 'Other')], max_length=10)),
                ('detector', models.CharField(blank=True, help_text='Empty if it was imported.', max_length=100)),
                ('event_count', models.PositiveIntegerField(default=0)),
                ('revision', models.PositiveIntegerField(default=0)),
                ('coverage_ns', models.JSONField(null=True)),
                ('calibration', models.JSONField(null=True)),
                ('notes', models.TextField(blank=True, max_length=10000)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('stage', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='catalogs', to='sites.stage')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Event',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('label', models.TextField(help_text='The `event_id` of exported files.')),
                ('time', models.DateTimeField(help_text='The origin time once located, else the first arrival.')),
                ('confidence', models.FloatField(null=True)),
                ('magnitude', models.FloatField(null=True)),
                ('fibers', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), db_default=[], help_text='The fibers that saw it.', size=None)),
                ('unlocated_reason', models.TextField(db_default='')),
                ('magnitude_type', models.TextField(db_default='', help_text='Its scale, and if calibrated.')),
                ('sizes', models.JSONField(help_text='Each magnitude as measured, or why it was not.', null=True)),
                ('status', models.CharField(choices=[('unreviewed', 'Unreviewed'), ('accepted', 'Accepted'), ('rejected', 'Rejected'), ('withdrawn', 'Withdrawn')], db_default='unreviewed', max_length=10)),
                ('version', models.PositiveIntegerField(db_default=0, help_text='Rises with each change in review.')),
                ('geophone_picks', models.JSONField(null=True)),
                ('catalog', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='events', to='catalogs.catalog')),
            ],
            options={
                'ordering': ['time', 'id'],
            },
        ),
        migrations.CreateModel(
            name='Origin',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField()),
                ('east_m', models.FloatField(null=True)),
                ('north_m', models.FloatField(null=True)),
                ('depth_m', models.FloatField(null=True)),
                ('radial_m', models.FloatField(null=True)),
                ('range_m', models.FloatField(null=True)),
                ('range_error_m', models.FloatField(null=True)),
                ('depth_error_m', models.FloatField(null=True)),
                ('method', models.TextField(db_default='imported')),
                ('shape', models.TextField(db_default='', help_text='A point, a mirror pair or a ring.')),
                ('details', models.JSONField(null=True)),
                ('created_at', models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ('created_by', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('event', models.ForeignKey(on_delete=django.db.models.deletion.DO_NOTHING, related_name='origins', to='catalogs.event')),
                ('velocity_model', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='sites.velocitymodel')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.AddField(
            model_name='event',
            name='origin',
            field=models.OneToOneField(null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='catalogs.origin'),
        ),
        migrations.AddIndex(
            model_name='event',
            index=models.Index(fields=['catalog', 'time', 'id'], name='catalogs_ev_catalog_9f0106_idx'),
        ),
    ]
