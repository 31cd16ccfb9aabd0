import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('sites', '0001_initial'),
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
                ('event', models.ForeignKey(on_delete=django.db.models.deletion.DO_NOTHING, related_name='origins', to='catalogs.event')),
            ],
            options={
                'abstract': False,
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
